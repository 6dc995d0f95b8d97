#!/bin/sh
# Installs the system programs that the tests use, where apt can. Otherwise it says what is missing and
# carries on: the tests that need it are then skipped.
set -u

has() { command -v "$1" >/dev/null 2>&1; }

# A JDK, and not only a JRE: the tests compile the Java example.
jdk_is_recent() {
    major=$(java -version 2>&1 | sed -n 's/.* version "\([0-9]*\).*/\1/p')
    compiler=$(javac -version 2>&1 | sed -n 's/^javac \([0-9]*\).*/\1/p')
    [ "${major:-0}" -ge 17 ] && [ "${compiler:-0}" -ge 17 ]
}

has_chinese_font() { has fc-list && [ -n "$(fc-list :lang=zh 2>/dev/null)" ]; }

missing_packages() {
    jdk_is_recent || echo openjdk-17-jdk-headless
    has mvn || echo maven
    has curl || echo curl
    has openssl || echo openssl
    { has prometheus && has promtool; } || echo prometheus
    has chromium || has chromium-browser || has google-chrome || echo chromium
    has_chinese_font || echo fontconfig fonts-noto-cjk
    has docker-compose || docker compose version >/dev/null 2>&1 || echo docker-compose
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo -n "$@"; fi
}

install_with_apt() {
    # The prometheus package would start a daemon on every interface. Debian asks policy-rc.d first.
    policy=/usr/sbin/policy-rc.d
    if [ ! -e $policy ]; then
        trap 'as_root rm -f $policy' EXIT
        trap 'exit 130' INT TERM
        printf '#!/bin/sh\nexit 101\n' | as_root tee $policy >/dev/null && as_root chmod +x $policy
    fi
    had_prometheus=$(command -v prometheus)
    as_root apt-get update -qq
    # One at a time, so that a package that this release lacks does not hold back the others.
    for package in "$@"; do
        echo "Installing $package"
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends \
            -o DPkg::Lock::Timeout=120 "$package" >/dev/null
    done
    if [ -z "$had_prometheus" ] && has systemctl; then
        as_root systemctl disable prometheus >/dev/null 2>&1 # Nor is it to start at the next boot.
    fi
}

missing=$(missing_packages)
if [ -n "$missing" ] && has apt-get && as_root true 2>/dev/null; then
    # shellcheck disable=SC2086
    (install_with_apt $missing)
    missing=$(missing_packages)
fi
if [ -n "$missing" ]; then
    # shellcheck disable=SC2086
    echo "WARNING: could not install these packages (Debian's names):" $missing >&2
    echo "WARNING: the tests that need them will be skipped." >&2
fi
exit 0
