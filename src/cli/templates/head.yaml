# A Millwright plant file. "millwright validate" checks it and "millwright serve" serves it.

server:
  name: My plant          # what clients show
  port: 4840
  # data: plant.data      # where settings, counters and history are kept; relative to this file

# models: [vendor.xml]    # further NodeSet2 files

machines:
