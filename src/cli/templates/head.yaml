# A Millwright plant file. "millwright validate" checks it and "millwright serve" serves it.

server:
  name: My plant          # what clients show
  port: 4840
  # data: plant.data      # where settings, counters and history are kept; relative to this file
  # history: {max_age_days: 365, max_size_mb: 500}  # older history is deleted

# models: [vendor.xml]    # further NodeSet2 files

machines:
