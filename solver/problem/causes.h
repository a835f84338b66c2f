/* Why a problem may converge more slowly than theory expects of a smooth one. */
#ifndef PV_PROBLEM_CAUSES_H
#define PV_PROBLEM_CAUSES_H

#include "formula/advice.h"
#include "problem/model.h"

/* The likeliest cause; false without memory. */
bool pv_explain_low_order(const pv_model *model, pv_message *cause);

#endif
