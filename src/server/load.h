/* What the program needs of a plant file without building its machines. */
#ifndef MW_SERVER_LOAD_H
#define MW_SERVER_LOAD_H

#include "plant/document.h"

/* Where the plant keeps its data. The caller frees it. */
char *mw_plant_data_folder(mw_document *plant);

#endif
