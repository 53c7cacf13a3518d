#include "kernel/scalar.h"

#include "kernel/elementary.h"

double es_exp(double x)
{
    return exp_d(all_d(x))[0];
}

double es_log(double x)
{
    return log_d(all_d(x))[0];
}

double es_log1p(double x)
{
    return log1p_d(all_d(x))[0];
}
