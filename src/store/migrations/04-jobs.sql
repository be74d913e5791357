-- The job list. `state` and `substate` are the StateNumbers of OPC 10031-4; times are OPC UA
-- DateTimes, 0 for none; the three durations are counted up to `counted`. `job_order` and `data` are
-- OPC UA binary Variants: the order, and the kept part of JobResponseData.
CREATE TABLE job (
    machine TEXT NOT NULL,
    number INTEGER NOT NULL,
    local INTEGER NOT NULL,
    state INTEGER NOT NULL,
    substate INTEGER NOT NULL,
    started INTEGER NOT NULL,
    ended INTEGER NOT NULL,
    counted INTEGER NOT NULL,
    initializing_ms REAL NOT NULL,
    running_ms REAL NOT NULL,
    interrupted_ms REAL NOT NULL,
    job_order BLOB NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (machine, number)
);
