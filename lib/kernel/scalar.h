/* The kernel's elementary functions, for one number. The C library's last bits differ between
 * processors, and results must not. */
#ifndef EPISTAGE_KERNEL_SCALAR_H
#define EPISTAGE_KERNEL_SCALAR_H

double es_exp(double x);
double es_log(double x);
double es_log1p(double x);

#endif
