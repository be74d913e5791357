/* The kinds of machine that a plant file can name: one for each folder here. */
#ifndef MW_MACHINES_KINDS_H
#define MW_MACHINES_KINDS_H

#include "plant/read.h"

/* Each builds one machine from its entry under "machines", and records what is wrong with it. */
#define MW_REGISTERED(kind) void mw_##kind##_build(mw_server *server, mw_entry *entry);
#include "registry/kinds.h"

/* Builds the machine of whatever kind the entry names. */
void mw_machine_build(mw_server *server, mw_entry *entry);

#endif
