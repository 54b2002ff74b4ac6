#!/usr/bin/env bash
# Builds the release archives, the Debian packages and their checksums into dist/.
# Needs Go, tar, zip and dpkg-deb. VERSION, TARGETS and OUT override the defaults.
set -euo pipefail
cd "$(dirname "$0")/.."

version=${VERSION:-$(git describe --tags --match 'v[0-9]*' --dirty 2>/dev/null || echo "0.0.0+$(git rev-parse --short HEAD)")}
version=${version#v}
targets=${TARGETS:-linux/amd64 linux/arm64 windows/amd64 darwin/amd64 darwin/arm64}
mkdir -p "${OUT:=dist}"
out=$(cd "$OUT" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
umask 022

# The archives hold a copy of the manual, so that it can be read with no network.
stage() {
  local os=$1 arch=$2 folder=$3
  mkdir "$folder"
  CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -trimpath -ldflags "-s -w -X main.version=$version" -o "$folder/" ./cmd/itkbars
  cp -R README.md LICENSE docs "$folder"
}

debian_package() {
  local arch=$1 folder=$2 root=$work/deb-$1
  mkdir -p "$root"/{DEBIAN,etc/itkbars,lib/systemd/system,usr/bin,usr/share/doc/itkbars,usr/share/bash-completion/completions}
  cp "$folder/itkbars" "$root/usr/bin"
  cp -R README.md docs "$root/usr/share/doc/itkbars"
  cp LICENSE "$root/usr/share/doc/itkbars/copyright"
  cp deploy/debian/itkbars.service "$root/lib/systemd/system"
  go run ./cmd/itkbars completion bash >"$root/usr/share/bash-completion/completions/itkbars"
  # The service may write only below /var/lib/itkbars.
  sed -E 's#^( *(store|token_file): )#\1/var/lib/itkbars/#' cmd/itkbars/init.yaml >"$root/etc/itkbars/itkbars.yaml"
  echo /etc/itkbars/itkbars.yaml >"$root/DEBIAN/conffiles"
  sed "s/@VERSION@/$version/; s/@ARCH@/$arch/" deploy/debian/control >"$root/DEBIAN/control"
  install -m 755 deploy/debian/{postinst,prerm} "$root/DEBIAN"
  dpkg-deb --root-owner-group -Zgzip --build "$root" "$out/itkbars_${version}_$arch.deb" >/dev/null
}

for target in $targets; do
  os=${target%/*} arch=${target#*/}
  name=itkbars_${version}_${os}_$arch
  stage "$os" "$arch" "$work/$name"
  if [ "$os" = windows ]; then
    rm -f "$out/$name.zip"
    (cd "$work" && zip -qr "$out/$name.zip" "$name")
  else
    tar -C "$work" -czf "$out/$name.tar.gz" "$name"
  fi
  if [ "$os" = linux ]; then debian_package "$arch" "$work/$name"; fi
done
(cd "$out" && sha256sum "itkbars_${version}_"* | tee SHA256SUMS)
