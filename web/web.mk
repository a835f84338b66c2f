# The dashboard: its bundle, linters and tests. mk/build.mk sets WEB to `no` where Node or npm is absent.

WEB_MODULES := web/node_modules/.package-lock.json
WEB_SOURCES := $(shell find web/src web/static) web/build.js web/tsconfig.json
WEB_TOOLS := web/node_modules/.bin
NODE_TEST := node --test --test-reporter=tap

.PHONY: lint-web test-web
ifeq ($(WEB),no)
lint-web test-web:
	@echo "$@: skipped, because the dashboard is not built (it needs Node.js and npm)"
else
$(WEB_MODULES): web/package.json web/package-lock.json
	$(call step,NPM)
	$(QUIET)cd web && npm ci --include=dev --loglevel=error >/dev/null
	@touch $@

$(BUILD)/web/index.html: $(WEB_SOURCES) $(WEB_MODULES)
	$(call step,WEB)
	$(QUIET)node web/build.js $(BUILD)/web

lint-web: $(WEB_MODULES)
	$(WEB_TOOLS)/tsc --project web
	$(WEB_TOOLS)/eslint --config web/eslint.config.js --max-warnings 0 web tests/browser
	$(WEB_TOOLS)/prettier --config web/.prettierrc.json --log-level warn --check web tests/browser

test-web: $(BUILD)/petrov $(WEB_MODULES)
	@rm -rf $(BUILD)/web-tests
	$(WEB_TOOLS)/esbuild web/tests/*.test.ts --bundle --platform=node --main-fields=module,main --log-level=warning \
		--outdir=$(BUILD)/web-tests --out-extension:.js=.cjs
	$(NODE_TEST) $(BUILD)/web-tests/*.test.cjs
	PETROV=$${PETROV:-$(abspath $(BUILD)/petrov)} $(NODE_TEST) tests/browser/*.test.mjs
endif
