#include "check.h"
#include "epistage/population.h"
#include "epistage/text.h"

static void takes_one_rate_over_the_defaults(es_context *ctx)
{
    static const char csv[] = "age,population\nyoung,30\nold,10\n";
    es_allocation plan = ES_ALLOCATION_DEFAULTS;
    es_reader *reader;
    es_writer *out;
    es_table groups, doses;
    CHECK_OK(ctx, es_reader_open_memory(ctx, "groups", csv, strlen(csv), NULL, &reader));
    CHECK_OK(ctx, es_reader_take(ctx, reader, ES_NONE, &groups));
    CHECK_OK(ctx, es_writer_open_table(ctx, &out));
    plan.groups = &groups;
    plan.daily_doses = 20;
    plan.from = 0;
    CHECK_OK(ctx, es_allocate(ctx, &plan, out));
    CHECK_OK(ctx, es_writer_table(ctx, out, "doses", &doses));
    CHECK(doses.n_rows == 4);
    CHECK(es_equal(es_field(doses.rows, "first_doses"), "15"));
}

int main(void)
{
    RUN(takes_one_rate_over_the_defaults);
    return finish();
}
