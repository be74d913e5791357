-- `data` is an OPC UA binary ResultDataType. `id`, `time` and the three after it repeat fields of
-- its metadata, to search by. `released` overrides its CanBeDeleted. `bytes` includes the file.
CREATE TABLE result (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    machine TEXT NOT NULL,
    id BLOB NOT NULL,
    time INTEGER NOT NULL,
    job_id BLOB NOT NULL,
    sample_id BLOB NOT NULL,
    tester_job_id BLOB NOT NULL,
    released INTEGER NOT NULL,
    bytes INTEGER NOT NULL,
    data BLOB NOT NULL
);
CREATE UNIQUE INDEX result_by_id ON result (machine, id);
CREATE INDEX result_by_number ON result (machine);
CREATE INDEX result_by_time ON result (machine, time);
CREATE INDEX result_by_job ON result (machine, job_id);
CREATE INDEX result_by_sample ON result (machine, sample_id);
CREATE INDEX result_by_tester_job ON result (machine, tester_job_id);
CREATE INDEX result_by_release ON result (machine, released, number, bytes);

CREATE TABLE result_file (
    number INTEGER PRIMARY KEY REFERENCES result ON DELETE CASCADE,
    content BLOB NOT NULL
);

-- `description` is an OPC UA binary RecipeIdDataType, and `data` the whole RecipeDataType.
CREATE TABLE recipe (
    machine TEXT NOT NULL,
    id BLOB NOT NULL,
    description BLOB NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (machine, id)
);

-- What the plant file said of a recipe when it was last taken from there.
CREATE TABLE recipe_origin (
    machine TEXT NOT NULL,
    id BLOB NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (machine, id)
);
