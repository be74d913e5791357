/* Values of the signals that extrusion devices share (OPC 40083, OPC 40084-1). */
#ifndef MILLWRIGHT_EXTRUSION_H
#define MILLWRIGHT_EXTRUSION_H

#include <millwright/status.h>

typedef enum mw_run_state {
    MW_RUN_READY = 0, /* heated, not moving */
    MW_RUN_MANUAL = 1,
    MW_RUN_CONTROLLED = 2
} mw_run_state;

/* Real time. The sub-state that clients see while the machine is MW_STATE_EXECUTING. */
MW_API mw_status mw_machine_set_run_state(mw_machine *machine, mw_run_state state);

/* What a machine sets as the signal of a start device, such as a cutter's "CuttingProgram". The
 * library adds the states that come from clients: blocked, start requested and stop requested. */
typedef enum mw_start_state {
    MW_START_NOT_READY = 0,
    MW_START_READY = 2,
    MW_START_STARTED = 4
} mw_start_state;

#endif
