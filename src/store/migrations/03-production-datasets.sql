-- The file system of ProductionDatasetManagement. `content` is the whole file; `mould_id` and
-- `information`, an OPC UA binary Variant, repeat what it says of itself, so that listing is cheap.
CREATE TABLE production_dataset (
    machine TEXT NOT NULL,
    name TEXT NOT NULL,
    mould_id TEXT NOT NULL,
    information BLOB NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (machine, name)
);
