# shellcheck shell=bash
# What a scripted test starts from: a scratch folder outside the checkout, and a cluster that ends with the test.

# shellcheck source=scripts/lib/checkout.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/lib/checkout.sh"

scratch=$(mktemp -d /tmp/branchly-script.XXXXXX)
chmod 711 "$scratch"
cluster=$scratch/cluster
temporary=("$scratch")
clean_up() {
  cd /
  "$checkout/scripts/cluster" destroy "$cluster"
  rm -rf "${temporary[@]}"
}
trap clean_up EXIT
cd "$scratch" || exit

# start_server ROOT [NAME=VALUE...]: starts or restarts the cluster with the installation under ROOT. Clients get
# the database `app`.
start_server() {
  BRANCHLY_STAGE=$1 "$checkout/scripts/cluster" restart "$cluster" fsync=off timezone=UTC "${@:2}"
  use_cluster "$cluster"
  sql postgres <<<"SELECT 'CREATE DATABASE app' WHERE NOT EXISTS (SELECT FROM pg_database WHERE datname = 'app') \\gexec"
  export PGDATABASE=app
}

free_port() { python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])'; }

# expect WHAT ACTUAL EXPECTED
expect() { [[ $2 == "$3" ]] || die "$1: got \"$2\", not \"$3\""; }

# Git, without the user's configuration.
plain_git() { GIT_CONFIG_GLOBAL=/dev/null GIT_TERMINAL_PROMPT=0 no_proxy=127.0.0.1 git "$@"; }

readme_example() {
  # shellcheck disable=SC2016 # These are the README's backquotes.
  sed -n '/^```sql$/,/^```$/{/^```$/q;/^```/!p}' "$checkout/README.md"
}

# try_installation ROOT PROGRAM_DIR: runs the README's example on what is installed under ROOT, and reads the result
# back through both programs.
try_installation() {
  start_server "$1"
  PATH=$1$2:$PATH
  readme_example | sql app
  # The server would fall back on a copy in its own directories.
  expect "the library's place" \
    "$(sql app -c "SELECT substring(pg_read_file('/proc/self/maps') FROM '\\S+/branchly\\.so') FROM branchly_repos() LIMIT 1")" \
    "$cluster/stage$("$PG_CONFIG" --pkglibdir)/branchly.so"

  plain_git clone --quiet branchly::acme/site by-helper
  expect "the helper's clone" "$(git -C by-helper show v1:index.md)" "# Hello"
  "$1$2/branchly" export acme/site site.bundle
  plain_git clone --quiet site.bundle by-bundle
  expect "the bundle's clone" "$(git -C by-bundle show v1:index.md)" "# Hello"
}

# make_source_folder: sets $sources to an empty folder under BUILD_UNDER, which a shared ccache may ask for.
make_source_folder() {
  sources=$(mktemp -d "${BUILD_UNDER:-$scratch}/branchly-sources.XXXXXX")
  temporary+=("$sources")
}

# make_in FOLDER ARGUMENT...
make_in() { checkout=$1 build "${@:2}"; }

# try_sources FOLDER: builds, installs, runs and uninstalls a copy of the sources.
try_sources() {
  make_in "$1" install DESTDIR="$scratch/root"
  try_installation "$scratch/root" /usr/local/bin
  make_in "$1" uninstall DESTDIR="$scratch/root"
  expect "files left by make uninstall" "$(find "$scratch/root" ! -type d)" ""
}
