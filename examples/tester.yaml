# The plant file of tester.c.

server:
  port: 4840

# Open, so that any client on this computer can try it. Leave this out on a real machine.
security: {policies: [None], anonymous: engineer}

machines:
  lab:
    kind: tester
    manufacturer: Example
    model: Yarn tester 5
    serial_number: 0001
    procedures:
      - {id: Meas_Force, description: Tensile test}
    recipes:
      - {id: POY100F40, content: gauge_length_mm=500}
