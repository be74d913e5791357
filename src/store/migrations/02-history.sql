-- `source` is the path of the event's source within its machine. `stored` is the time of storing by
-- the clock that measures age (ua/history/age_clock.h).
ALTER TABLE event ADD COLUMN source TEXT NOT NULL DEFAULT '';
ALTER TABLE event ADD COLUMN stored INTEGER NOT NULL DEFAULT 0;
UPDATE event SET stored = time;
CREATE INDEX event_by_time ON event (time);
CREATE INDEX event_by_machine ON event (machine, time);
CREATE INDEX event_in_logbook ON event (machine) WHERE class = 2;

-- The variables that have had samples, by NodeId.
CREATE TABLE series (
    id INTEGER PRIMARY KEY,
    node TEXT NOT NULL UNIQUE
);

-- `time` is the source's and `received` the server's; `value` is an OPC UA binary Variant.
CREATE TABLE sample (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    series INTEGER NOT NULL,
    time INTEGER NOT NULL,
    received INTEGER NOT NULL,
    stored INTEGER NOT NULL,
    status INTEGER NOT NULL,
    value BLOB NOT NULL
);
CREATE UNIQUE INDEX sample_by_series ON sample (series, time);

-- How far retention has come in a table: the rows with swept < id <= counted take up `bytes`.
CREATE TABLE history_usage (
    name TEXT PRIMARY KEY,
    swept INTEGER NOT NULL,
    counted INTEGER NOT NULL,
    bytes INTEGER NOT NULL
) WITHOUT ROWID;

-- An mw_age_clock.
CREATE TABLE history_clock (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    now INTEGER NOT NULL,
    owed INTEGER NOT NULL,
    wall INTEGER NOT NULL
);
