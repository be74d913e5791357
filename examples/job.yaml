# A job for the demo's yarn tester:
#   millwright job submit opc.tcp://127.0.0.1:4840 examples/job.yaml --wait
#   millwright result get opc.tcp://127.0.0.1:4840 --job LOT-4711 --report .
id: LOT-4711
description: Incoming lot from Müller Garne
recipe: POY100F40         # the id or the name of one of the tester's recipes
carrier_type: "1"
carrier: 4321A

tests:                    # how many of each procedure, on each sample
  Meas_Count: 2
  Meas_Eve: 2
  Meas_Force: 50

samples:                  # or "samples: job-samples.csv"
  - {id: A320T136, linear_density_tex: 9.5, position: 1}
  - {id: A320T138, linear_density_tex: 9.5, position: 3}
  - {id: A320T146, linear_density_tex: 10.1, position: 11}
  - {id: A320T147, linear_density_tex: 11.2, position: 12, material: PES, material_density_g_cm3: 1.38}

info:                     # anything else, such as text for the report
  Customer: Weberei Süd
