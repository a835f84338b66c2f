/* Finding the chains of strongly coupled faces. */
#ifndef PV_LINEAR_LINES_H
#define PV_LINEAR_LINES_H

#include "linear/poll.h"
#include "linear/surrogate.h"

/* Lists the rows line by line; joined[step] says that the next step goes on with the same line. The faces of
 * a line are coupled to none of its others but the one before and the one after. */
bool pv_find_lines(const pv_surrogate *surrogate, pv_poll *poll, int32_t *row_at, bool *joined);

#endif
