# A cutter in front of a PLC that speaks Modbus TCP. docs/modbus.md walks through it.
# Like any plant it starts locked: docs/security.md says how to let a client in.

machines:
  saw:
    kind: cutter
    manufacturer: Example
    model: Saw 250
    serial_number: 0001
    controller: PLC 1
    products:
      - {id: P1, length_mm: 250, set_output: 100}
    link:
      protocol: modbus_tcp
      host: 127.0.0.1
      port: 5020
      address_base: 1     # the PLC's manual calls the first register 1
      byte_order: CDAB    # and puts the low word first
      tags: modbus-tags.csv
