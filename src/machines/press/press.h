/* What the files of the metal forming machine share. */
#ifndef MW_MACHINES_PRESS_H
#define MW_MACHINES_PRESS_H

#include "blocks/jobs/jobs.h"

#include <millwright/press.h>

typedef struct mw_cyclic_value {
    struct mw_cyclic_value *next;
    mw_node *object, *signal, *setpoint, *status;
    mw_node *record; /* CyclicProcessValue */
    bool store_events;
} mw_cyclic_value;

struct mw_press {
    mw_machine *machine;
    const UA_Node *event_type;
    mw_cyclic_value *cyclic_values;
    struct mw_tied_alert *alerts;
    mw_node *last;   /* our own object LastStroke */
    mw_node *fitted; /* see tools.c */
    mw_jobs *jobs;
    uint32_t store_every; /* which cycles have their events stored; 0 for none */
    bool starts_jobs;
    bool restored;
};

/* Each adds its nodes and their behaviour, from the machine's entry. */
void mw_press_add_units(mw_press *press, mw_node *monitoring, mw_entry *entry);
void mw_press_add_tools(mw_press *press, mw_entry *entry);
void mw_press_add_cycles(mw_press *press, mw_entry *entry);
void mw_press_add_jobs(mw_press *press, mw_entry *entry);

/* Counts a cycle for the job that is running, if there is one. */
void mw_press_count_for_job(mw_press *press, mw_cycle cycle);

#endif
