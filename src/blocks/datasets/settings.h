/* A machine's process settings: into a dataset, and out of one as a whole. Each refusal is logged
 * with the setting that causes it. */
#ifndef MW_BLOCKS_DATASETS_SETTINGS_H
#define MW_BLOCKS_DATASETS_SETTINGS_H

#include "blocks/datasets/file.h"
#include "ua/command.h"

/* Whether it says how the product is made, and not what or where the machine is, or what it is
 * doing just now. */
bool mw_is_process_setting(const mw_node *node);

/* Fills in the kind and the settings, as views of the machine's. */
UA_StatusCode mw_settings_gather(mw_machine *machine, mw_dataset *dataset);

/* The two halves of a method that activates a dataset. The first changes nothing, and has the
 * handlers of the settings asked (ua/consent.h). */
UA_StatusCode mw_settings_check(mw_command *command, const mw_dataset *dataset);
UA_StatusCode mw_settings_apply(mw_command *command, const mw_dataset *dataset);

#endif
