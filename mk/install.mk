# make install [PREFIX=DIR] [DESTDIR=DIR]    the program, the library, the Python package, the
#                                            configs and the manual
# make dist                                  a source tarball in build/

PREFIX ?= /usr/local
TARBALL := $(BUILD)/cadmm-$(VERSION).tar.gz

.PHONY: install dist

# Through the environment, since a path may hold spaces and quotes.
install: export PREFIX := $(PREFIX)
install: export DESTDIR := $(DESTDIR)
install: all $(BUILD)/cadmm.1
	@tools/install $(BUILD) $(VERSION) $(SONAME) '$(strip -fopenmp $(CORE_LIBS))'

$(BUILD)/cadmm.1: $(BUILD)/cadmm tools/man-page
	$(call say,MAN) tools/man-page $< > $@

dist: $(TARBALL)

$(TARBALL): always
	$(call say,TAR) tools/tarball cadmm-$(VERSION) > $@
