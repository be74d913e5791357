# The plant file of tester.c.

server:
  port: 4840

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
