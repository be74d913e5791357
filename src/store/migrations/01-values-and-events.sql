-- Settings and counters, by NodeId. `value` is an OPC UA binary Variant; `origin` is a hash of what
-- the plant file said when it was stored; times are OPC UA DateTimes.
CREATE TABLE kept_value (
    node TEXT PRIMARY KEY,
    value BLOB NOT NULL,
    origin INTEGER NOT NULL,
    time INTEGER NOT NULL
) WITHOUT ROWID;

-- `class` is an mw_event_class; `fields` is a binary list of paths and Variants. An id is never reused.
CREATE TABLE event (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    machine TEXT NOT NULL,
    time INTEGER NOT NULL,
    class INTEGER NOT NULL,
    fields BLOB NOT NULL
);
