#!/bin/sh
# Installs what is missing of R and of the named R packages. The names of a few programs work too.
set -eu

apt_install() {
  sudo=
  [ "$(id -u)" = 0 ] || sudo=sudo
  echo "Installing $*"
  $sudo apt-get update -qq
  # SYSTEMD_OFFLINE keeps a package from starting its service.
  $sudo env DEBIAN_FRONTEND=noninteractive SYSTEMD_OFFLINE=1 \
    apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

has() { PATH=$PATH:/usr/sbin command -v "$1" >/dev/null 2>&1; }

programs=
packages=
for name in "$@"; do
  case $name in
    pandoc | qpdf) has "$name" || programs="$programs $name" ;;
    slurm) has slurmctld && has slurmd && has sbatch && has munged && has ip ||
      programs="$programs slurmctld slurmd slurm-client munge iproute2" ;;
    checkbashisms) has "$name" || programs="$programs devscripts" ;;
    *) packages="$packages $name" ;;
  esac
done

if has apt-get; then
  has Rscript && dpkg -s r-base-dev >/dev/null 2>&1 || programs="$programs r-base-dev"
  has xz || programs="$programs xz-utils"
  [ -z "$programs" ] || apt_install $programs
elif ! has Rscript || [ -n "$programs" ]; then
  echo "Install R 4.2 or later (https://www.r-project.org)${programs:+, and$programs}; then try again." >&2
  exit 1
fi

missing=$(Rscript -e 'cat(Filter(function(x) !nzchar(system.file(package = x)), commandArgs(TRUE)))' $packages)
[ -n "$missing" ] || exit 0

if has apt-get; then
  apt_install $(for name in $missing; do echo "r-cran-$name" | tr '[:upper:]' '[:lower:]'; done)
else
  Rscript -e 'own <- Sys.getenv("R_LIBS_USER")' \
    -e 'dir.create(own, showWarnings = FALSE, recursive = TRUE)' \
    -e 'options(repos = sub("@CRAN@", "https://cloud.r-project.org", getOption("repos")))' \
    -e 'install.packages(commandArgs(TRUE), lib = own)' $missing
fi
