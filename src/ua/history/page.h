/* One page of one operation of HistoryRead. */
#ifndef MW_UA_HISTORY_PAGE_H
#define MW_UA_HISTORY_PAGE_H

#include "ua/history/private.h"

/* What the operations of a request share. Once it is used up, the others get a continuation point
 * and no data (OPC 10000-11, 6.3). */
typedef struct mw_page_budget {
    mw_history_allowance allowance;
    size_t bytes;
} mw_page_budget;

/* The time domain (OPC 10000-11, 6.5.2.2 and 6.5.3.2). False unless two of the three are given. */
bool mw_reading_begin(mw_reading *reading, UA_DateTime start, UA_DateTime end, UA_UInt32 count);

/* These move the reading on, to MW_READING_DONE if nothing is left. `notifier` is NULL for all
 * machines. The caller clears `result`. */
UA_StatusCode mw_page_of_events(mw_server *server, const mw_node *notifier,
                                const UA_EventFilter *filter, mw_reading *reading,
                                mw_page_budget *budget, UA_HistoryEvent *result);
UA_StatusCode mw_page_of_samples(const mw_node *variable, mw_reading *reading,
                                 mw_page_budget *budget, UA_HistoryData *result);

#endif
