/* The parts of a sheet that belong to a case. */
#ifndef EPISTAGE_ENGINE_CASE_SHEET_H
#define EPISTAGE_ENGINE_CASE_SHEET_H

#include "epistage/cases.h"
#include "io/sheet.h"

/* The labels and parameters of a case, but for the parameters in `skip`. */
void es_sheet_case(es_sheet *sheet, const es_cases *cases, es_case which, const bool *skip);
/* The first columns of a scenario, as es_write_scenario_cells describes them. */
void es_sheet_scenario(es_sheet *sheet, const es_cases *cases, es_case which, size_t number,
                       uint64_t seed, const bool *is_drawn, const size_t *drawn, size_t n_drawn);

#endif
