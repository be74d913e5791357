/* Numbers as they are written in different countries. */
#ifndef MW_TABLE_NUMBER_H
#define MW_TABLE_NUMBER_H

#include <stdbool.h>

/* The whole text as a number whose decimal mark, if it has one, is `mark` (a point or a comma).
 * Thousands may be grouped by the other of the two, by spaces or by apostrophes. */
bool mw_number_with_mark(const char *text, char mark, double *number);

#endif
