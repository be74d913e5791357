# A tensile tester that only reads and writes files. docs/folder-link.md walks through it.

machines:
  lab:
    kind: tester
    manufacturer: Example
    model: Tensile 200
    serial_number: 0001
    procedures:
      - {id: Meas_Force, description: Tensile test}
    recipes:
      - {id: POY100F40, content: gauge_length_mm=500}
    link:
      protocol: folder
      jobs_folder: jobs         # both are beside this file, and must exist
      results_folder: results
      columns:                  # the headers in the tester's files, as in folder-result.csv
        job: Order
        sample: Bobbin
        date: Tested
      properties:
        - {key: BreakingForce, column: "Force [cN]", unit: cN}
        - {key: Elongation, column: "Elongation [%]", unit: "%"}
