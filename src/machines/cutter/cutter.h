/* The cutter's nodes. All its state is in them, so it is kept and undone like any value. */
#ifndef MW_MACHINES_CUTTER_H
#define MW_MACHINES_CUTTER_H

#include "ua/value.h"

#include <millwright/cutter.h>

typedef struct mw_product {
    mw_cutter *cutter;
    mw_node *id, *length, *correction, *thickening_length, *thickening_position;
    mw_node *set_output, *actual_output, *total_output;
} mw_product;

struct mw_cutter {
    mw_machine *machine;
    const UA_Node *event_type;
    mw_product *products;
    size_t product_count;
    mw_node *current_id;
    mw_node *sample_length, *waste, *waste_length, *total_waste;
    mw_node *sample_requested; /* and waiting for a regular cut */
    mw_node *sample_due;       /* that cut was made */
    mw_node *next, *last;      /* our own objects NextCut and LastCut */
};

/* Adds the behaviour to a cutter whose nodes exist. */
void mw_cutter_attach_program(mw_cutter *cutter);

#endif
