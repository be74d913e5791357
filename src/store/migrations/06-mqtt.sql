-- The broker has acknowledged all events up to this id.
CREATE TABLE mqtt_cursor (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    acknowledged INTEGER NOT NULL
);

-- The DataSetWriters, so that their ids and versions outlast a restart. `machine` is '' for the
-- server's own; `event_type` is '' for values; `metadata` is an OPC UA binary DataSetMetaDataType.
CREATE TABLE mqtt_writer (
    id INTEGER PRIMARY KEY,
    machine TEXT NOT NULL,
    event_type TEXT NOT NULL,
    metadata BLOB NOT NULL
);
