BUILD ?= build
BIN ?= bin

# Packages are installed while this file is read, so that `make -j deps test` waits for them.
ifneq ($(filter deps,$(MAKECMDGOALS)),)
ifeq ($(findstring n,$(firstword -$(MAKEFLAGS))),)
ifneq ($(shell scripts/deps $(MAKECMDGOALS) >&2 && echo installed),installed)
$(error the packages could not be installed)
endif
endif
endif

CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
# Fused multiply-adds round differently, and results must not depend on the processor.
ES_CFLAGS := -std=c17 -D_XOPEN_SOURCE=700 -Iinclude -Ilib -fopenmp -ffp-contract=off \
	-fno-math-errno $(WARNINGS)
LDLIBS := -lgsl -lgslcblas -lcsv -lz -lm

LIB_SOURCES := $(wildcard lib/*/*.c lib/*/*/*.c)
CLI_SOURCES := $(wildcard cmd/cli/*.c)
BUILTIN_FILES := $(sort $(wildcard data/models/*/*.csv data/models/*/*/*.csv data/tables/*))
LIBRARY := $(BUILD)/libepistage.a
FILTERS := $(filter-out epistage,$(sort $(patsubst cmd/%.c,%,$(wildcard cmd/*.c))))
COMMANDS := $(addprefix $(BIN)/,epistage $(FILTERS))
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/*.c))

# V=1 shows the commands.
SAY = $(if $(V),,@$(if $(findstring s,$(firstword -$(MAKEFLAGS))),,echo '  $@';))
COMPILE = $(SAY)$(CC) $(ES_CFLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<
LINK = $(SAY)$(CC) -fopenmp $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LDLIBS)

.PHONY: all clean demo deps
.DELETE_ON_ERROR:
.SECONDARY:

all: $(COMMANDS)

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE)

# The folders are listed so that a removed file is noticed.
$(BUILD)/builtin.c: scripts/embed $(BUILTIN_FILES) $(sort $(dir $(BUILTIN_FILES)))
	@mkdir -p $(@D)
	@scripts/embed $(BUILTIN_FILES) >$@

$(BUILD)/builtin.o: $(BUILD)/builtin.c
	$(COMPILE)

$(BUILD)/cmd/filters.h: cmd
	@mkdir -p $(@D)
	@echo '#define ES_FILTERS $(FILTERS:%="%",)' >$@

$(BUILD)/cmd/epistage.o: $(BUILD)/cmd/filters.h
$(BUILD)/cmd/epistage.o: ES_CFLAGS += -I$(BUILD)/cmd

$(LIBRARY): $(LIB_SOURCES:%.c=$(BUILD)/%.o) $(BUILD)/builtin.o
	@rm -f $@
	@$(AR) qcs $@ $^

$(BIN)/%: $(BUILD)/cmd/%.o $(CLI_SOURCES:%.c=$(BUILD)/%.o) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK)

$(UNIT_TESTS): %: %.o $(LIBRARY)
	$(LINK)

deps:
	@:

OUT ?= out
demo: all
	@BIN='$(BIN)' scripts/demo '$(OUT)'

clean:
	rm -rf $(BUILD) $(BIN)

include $(wildcard mk/*.mk)

-include $(wildcard $(addprefix $(BUILD)/,*.d cmd/*.d cmd/cli/*.d examples/*.d lib/*/*.d lib/*/*/*.d \
	tests/*/*.d))
