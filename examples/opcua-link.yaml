# A cutter in front of a PLC's own OPC UA server. docs/opcua-link.md walks through it.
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
      protocol: opcua
      url: opc.tcp://127.0.0.1:4841
      # trust: the thumbprint that "millwright probe" prints, once you have compared it
      # user: millwright
      # password_file: plc.password
      namespace: urn:example:plc
      tags:
        - {signal: ProductSpeed, address: Saw.Speed}
        - signal: MachineryBuildingBlocks/MachineryItemState
          address: Saw.State
          values: 0=NotExecuting | 1..3=Executing | else=OutOfService
        - {signal: Reports/Cut, address: Saw.Cuts}
        - {signal: Alarms/BladeJam, address: Saw.Jam, message: The blade is stuck}
        - {signal: NextCut/Length, address: Saw.NextLength}
        - {signal: SampleCuttingLength, address: Saw.SampleLength}
        - {signal: LineId, address: Saw.Line}
        - {signal: ManualCut, address: Saw.CutNow}
        - {signal: ManualCut, address: Saw.CutResult, direction: read, values: 1=ok | 2=wrong_state}
