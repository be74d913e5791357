# The plant file of cutter.c.

server:
  port: 4840

# Open, so that any client on this computer can try it. Leave this out on a real machine.
security: {policies: [None], anonymous: engineer}

machines:
  saw:
    kind: cutter
    manufacturer: Example
    model: Saw 250
    serial_number: 0001
    controller: cutter.c
    speed: {range: [0, 60], setpoint: 30, tolerance: 2}
    products:
      - {id: P1, length_mm: 250, set_output: 100}
