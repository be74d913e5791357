/* The calibrator, based on OPC 40084-10. docs/calibrator.md lists its signals and commands. */
#ifndef MILLWRIGHT_CALIBRATOR_H
#define MILLWRIGHT_CALIBRATOR_H

#include <millwright/parameter.h>
#include <millwright/status.h>

typedef struct mw_calibrator mw_calibrator;

/* The calibrator with this key in the plant file, or NULL. */
MW_API mw_calibrator *mw_calibrator_find(mw_server *server, const char *key);
MW_API mw_machine *mw_calibrator_machine(mw_calibrator *calibrator);

/* Adds a zone, a pump or a measuring device at a browse path such as
 * "CalibrationZones/CalibrationZone_3". `yaml` is what the plant file would have under that name.
 * The part lasts until the server closes; what was kept for its path comes back. A failure changes
 * nothing. Waits.
 *   MW_BAD_PLANT      the text has a mistake: all go to the log, and the first to `error`
 *   MW_WRONG_STATE    the part is there already
 *   MW_INVALID        its name does not suit the container
 *   MW_NOT_FOUND      there is nothing at the path above it
 *   MW_NOT_SUPPORTED  what is there is no container */
MW_API mw_status mw_calibrator_add_part(mw_calibrator *calibrator, const char *path,
                                        const char *yaml, mw_error *error);

/* Removes such a part, also one from the plant file, with its handlers and alarms. Its signals stay
 * safe to use, and give MW_NOT_FOUND. Waits. */
MW_API mw_status mw_calibrator_remove_part(mw_calibrator *calibrator, const char *path,
                                           mw_error *error);

#endif
