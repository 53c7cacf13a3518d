#include "io/sheet.h"

#include <string.h>

static es_status add_name(es_sheet *sheet, const char *name)
{
    bool is_new;
    if (name == NULL)
        return ES_FAILED;
    es_write_text(sheet->out, name);
    if (!sheet->unique)
        return ES_OK;
    ES_TRY(es_index_add_new(sheet->ctx, &sheet->names, name, &is_new));
    if (!is_new && *name != '\0')
        return ES_FAIL(sheet->ctx, "the result would have two columns named %s; rename that label",
                       name);
    return ES_OK;
}

/* A macro, as only a variadic function itself can start on its arguments. */
#define NAME_COLUMN(sheet, name)                                                                   \
    do {                                                                                           \
        va_list args;                                                                              \
        va_start(args, name);                                                                      \
        if ((sheet)->naming && (sheet)->status == ES_OK)                                           \
            (sheet)->status = add_name(                                                            \
                sheet, strchr(name, '%') ? es_vformat((sheet)->ctx, name, args) : (name));         \
        va_end(args);                                                                              \
    } while (0)

void es_sheet_number(es_sheet *sheet, double number, const char *name, ...)
{
    NAME_COLUMN(sheet, name);
    if (!sheet->naming)
        es_write_number(sheet->out, number);
}

void es_sheet_text(es_sheet *sheet, const char *text, const char *name, ...)
{
    NAME_COLUMN(sheet, name);
    if (!sheet->naming)
        es_write_text(sheet->out, text);
}

bool es_sheet_column(es_sheet *sheet, const char *name, ...)
{
    NAME_COLUMN(sheet, name);
    return !sheet->naming;
}

void es_sheet_texts(es_sheet *sheet, const char *const *texts, const char *const *names,
                    size_t count)
{
    if (!sheet->naming)
        es_write_texts(sheet->out, texts, count);
    for (size_t i = 0; sheet->naming && sheet->status == ES_OK && i < count; i++)
        sheet->status = add_name(sheet, names[i]);
}

es_status es_sheet_end_row(es_sheet *sheet)
{
    sheet->naming = false;
    ES_TRY(sheet->status);
    return es_end_row(sheet->ctx, sheet->out);
}
