# Installing, and the Debian package.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
UNITDIR ?= $(PREFIX)/lib/systemd/system
LDCONFIG ?= PATH="$$PATH:/sbin" ldconfig
DEB_MAINTAINER ?= Petrov <nobody@example.org>

FILL_IN = sed -e 's|@VERSION@|$(VERSION)|' -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' \
	-e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' -e 's|@DATADIR@|$(DATADIR)|' -e 's|@SOLVER_LIBS@|$(SOLVER_LIBS)|' \
	-e 's|^ExecStart=/usr/bin/|ExecStart=$(BINDIR)/|'

# $(call install_filled,SOURCE,TARGET)
install_filled = $(FILL_IN) $(1) | install -D -m 644 /dev/stdin '$(DESTDIR)$(2)'

# $(call install_data,FILES,FOLDER)
install_data = $(if $(wildcard $(1)),install -D -m 644 -t '$(DESTDIR)$(2)' $(wildcard $(1)))

# The loader finds a new library in /usr/local/lib only through its cache.
UPDATE_LOADER_CACHE = $(if $(DESTDIR),,[ "$$(id -u)" != 0 ] || $(LDCONFIG))

.PHONY: install uninstall deb
install: all
	install -D -m 755 -t '$(DESTDIR)$(BINDIR)' $(BUILD)/petrov
	$(call install_data,solver/petrov.h,$(INCLUDEDIR))
	install -D -m 644 -t '$(DESTDIR)$(LIBDIR)' $(BUILD)/libpetrov.a $(BUILD)/$(SHARED_LIBRARY)
	ln -sf $(SHARED_LIBRARY) '$(DESTDIR)$(LIBDIR)/$(SONAME)'
	ln -sf $(SONAME) '$(DESTDIR)$(LIBDIR)/libpetrov.so'
	@$(call install_filled,deploy/petrov.pc.in,$(LIBDIR)/pkgconfig/petrov.pc)
	@$(call install_filled,docs/petrov.1,$(DATADIR)/man/man1/petrov.1)
	@$(call install_filled,deploy/systemd/petrov.service,$(UNITDIR)/petrov.service)
	@$(call install_data,schema/examples/*,$(DATADIR)/petrov/examples)
	@$(call install_data,examples/c/*,$(DATADIR)/petrov/examples/c)
	@$(call install_data,examples/scripts/*.*,$(DATADIR)/petrov/examples/scripts)
	@find '$(DESTDIR)$(DATADIR)/petrov/examples' \( -name '*.sh' -o -name '*.py' \) -exec chmod 755 {} +
	@$(call install_data,deploy/nginx/*,$(DATADIR)/petrov/nginx)
	@$(call install_data,README.md,$(DATADIR)/doc/petrov)
	@$(call install_data,docs/*.md,$(DATADIR)/doc/petrov/docs)
	@$(call install_data,docs/images/*,$(DATADIR)/doc/petrov/docs/images)
	@$(UPDATE_LOADER_CACHE)

uninstall:
	rm -f '$(DESTDIR)$(BINDIR)/petrov' '$(DESTDIR)$(INCLUDEDIR)/petrov.h' '$(DESTDIR)$(UNITDIR)/petrov.service' \
		$(foreach file,libpetrov.a libpetrov.so $(SONAME) $(SHARED_LIBRARY),'$(DESTDIR)$(LIBDIR)/$(file)') \
		'$(DESTDIR)$(LIBDIR)/pkgconfig/petrov.pc' '$(DESTDIR)$(DATADIR)/man/man1/petrov.1'
	rm -rf '$(DESTDIR)$(DATADIR)/petrov' '$(DESTDIR)$(DATADIR)/doc/petrov'
	@$(UPDATE_LOADER_CACHE)

# debhelper works in $(BUILD)/deb, on a copy of deploy/debian, and packages what is already built.
deb:
	@scripts/install-packages build deb
	@$(MAKE) $(IN_PARALLEL) all
	@rm -rf $(BUILD)/deb $(BUILD)/petrov_*.deb && mkdir -p $(BUILD)/deb && cp -R deploy/debian $(BUILD)/deb/
	@sed -i 's|@MAINTAINER@|$(DEB_MAINTAINER)|' $(BUILD)/deb/debian/control
	@printf 'petrov (%s) unstable; urgency=medium\n\n  * Build Petrov %s.\n\n -- %s  %s\n' $(VERSION) $(VERSION) \
		'$(DEB_MAINTAINER)' "$$(date -R -d "@$${SOURCE_DATE_EPOCH:-$$(date +%s)}")" >$(BUILD)/deb/debian/changelog
	@$(MAKE) -s install DESTDIR='$(abspath $(BUILD))/deb/staged' PREFIX=/usr UNITDIR=/lib/systemd/system \
		LIBDIR=/usr/lib/$$(dpkg-architecture -qDEB_HOST_MULTIARCH)
	@cd $(BUILD)/deb && MAKEFLAGS=-s DH_QUIET=1 DEB_RULES_REQUIRES_ROOT=no debian/rules binary
	@echo "To install it: sudo apt install $(abspath $(BUILD))/$$(cd $(BUILD) && echo petrov_*.deb)"
