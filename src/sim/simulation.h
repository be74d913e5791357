/* Simulated machines. They are driven through the public API alone, as a machine builder would. */
#ifndef MW_SIM_SIMULATION_H
#define MW_SIM_SIMULATION_H

#include "plant/read.h"

typedef struct mw_simulation mw_simulation;

/* `speed` multiplies simulated time; the same `seed` gives the same run. */
mw_simulation *mw_simulation_new(mw_server *server, double speed, uint64_t seed);
void mw_simulation_free(mw_simulation *simulation);

/* Simulates a machine as its "simulation" entry says, and records what is wrong with that. */
void mw_simulation_add(mw_simulation *simulation, mw_machine *machine, mw_entry *entry);

/* Catches up with the clock. Call it on the thread of the server's loop, where the simulators'
 * handlers run too. Returns the milliseconds until it is due again. */
int mw_simulation_advance(mw_simulation *simulation);

/* Starts or ends a fault. MW_NOT_FOUND if the machine is not simulated or has no such fault. */
mw_status mw_simulation_set_fault(mw_simulation *simulation, const mw_machine *machine,
                                  const char *fault, bool active);

/* The name of a machine's fault, counted from 0, or NULL if it has no more. `active` may be NULL.
 */
const char *mw_simulation_fault(const mw_simulation *simulation, const mw_machine *machine,
                                size_t index, bool *active);

#endif
