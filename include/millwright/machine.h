/* What all kinds of machine have in common (OPC 40001-1). */
#ifndef MILLWRIGHT_MACHINE_H
#define MILLWRIGHT_MACHINE_H

#include <millwright/status.h>

/* The machine with this key in the plant file, or NULL. */
MW_API mw_machine *mw_machine_find(mw_server *server, const char *key);

/* The machines in the order of the plant file; NULL past the last. */
MW_API mw_machine *mw_machine_at(mw_server *server, size_t index);

MW_API const char *mw_machine_key(const mw_machine *machine);

/* As in the plant file, such as "cutter". */
MW_API const char *mw_machine_kind(const mw_machine *machine);

/* Whether the machine has anything at this browse path: for parts that are optional. Waits. */
MW_API bool mw_machine_has(mw_machine *machine, const char *path);

typedef enum mw_item_state {
    MW_STATE_NOT_AVAILABLE = 0,  /* switched off, or out of reach */
    MW_STATE_OUT_OF_SERVICE = 1, /* a fault */
    MW_STATE_NOT_EXECUTING = 2,  /* able, and waiting */
    MW_STATE_EXECUTING = 3
} mw_item_state;

typedef enum mw_operation_mode {
    MW_MODE_NONE = 0,
    MW_MODE_MAINTENANCE = 1,
    MW_MODE_SETUP = 2,
    MW_MODE_PROCESSING = 3
} mw_operation_mode;

/* Real time. Until its first call each of the two reads BadWaitingForInitialData. */
MW_API mw_status mw_machine_set_state(mw_machine *machine, mw_item_state state);
MW_API mw_status mw_machine_set_mode(mw_machine *machine, mw_operation_mode mode);

#endif
