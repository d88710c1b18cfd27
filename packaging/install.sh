#!/bin/sh
# For install.mk: install.sh install|uninstall STAGE SONAME DESTDIR PREFIX prefix LIBDIR INCLUDEDIR
set -eu
umask 022
action=$1 stage=$2 soname=$3
version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
refuse() { echo "make $action: $1" >&2; exit 1; }

# A place as an absolute path. A relative one counts from $2.
absolute() {
    case $1 in
        *'$'* | *'
'*) refuse "pkg-config cannot name a path with \$ or a line break: $1" ;;
        '~' | '~/'*) realpath -ms -- "$HOME${1#?}" ;;
        '~'*) refuse "the shell did not expand $1; give the full path" ;;
        /* | '') realpath -ms -- "/$1" ;;
        *) realpath -ms -- "$2/$1" ;;
    esac
}

[ "$5" = "$6" ] || refuse "PREFIX is $5, but prefix is $6"
given=$5
prefix=$(absolute "$given" "$PWD")
# Like LIBDIR=lib64, a relative place counts from the prefix, unless it begins with it.
place() { case $1 in "$given"/*) absolute "$1" "$PWD" ;; *) absolute "$1" "$prefix" ;; esac; }
libdir=$(place "$7")
includedir=$(place "$8")
root=$(absolute "$4" "$PWD")
lib=${root%/}$libdir include=${root%/}$includedir

if [ "$action" = uninstall ]; then
    rm -f "$include/pilaster.h" "$include/pilaster.hpp" "$lib/pkgconfig/pilaster.pc" \
        "$lib/libpilaster.so.$version" "$lib/$soname" "$lib/libpilaster.so" "$lib/libpilaster.a" \
        "$lib/cmake/pilaster/pilaster-config.cmake" "$lib/cmake/pilaster/pilaster-config-version.cmake"
    [ ! -d "$lib/cmake/pilaster" ] || rmdir "$lib/cmake/pilaster"
    exit
fi

# `install -d` would reset the mode of a folder that exists.
mkdir -p "$include" "$lib/pkgconfig" "$lib/cmake/pilaster"
install -m 644 include/pilaster.h include/pilaster.hpp "$include"
install -m 644 "$stage/hidden.a" "$lib/libpilaster.a"
install -m 755 "$stage/libpilaster.so" "$lib/libpilaster.so.$version"
ln -sf "libpilaster.so.$version" "$lib/$soname"
ln -sf "$soname" "$lib/libpilaster.so"

for_sed() { sed 's/[\\&|]/\\&/g'; }
for_pc() { printf '%s\n' "$1" | sed "s/[\\\\ 	#\"']/\\\\&/g" | for_sed; }
# What lies under the prefix moves with it.
movable() { case $1 in "$prefix"/*) printf '${prefix}%s' "${1#"$prefix"}" ;; *) printf %s "$1" ;; esac; }
lib_to_include=$(realpath -m --relative-to="$lib" "$include")
pc_libdir=$(movable "$libdir") pc_includedir=$(movable "$includedir")
# `pkg-config --define-prefix` takes the folder above LIBDIR for the prefix. Where that is wrong, as it is
# for lib/x86_64-linux-gnu, the places count from the file itself. But pkg-config gives no flags
# at all if the path that it puts for pcfiledir has a quote or a backslash.
if [ "$(dirname "$libdir")" != "$prefix" ] && ! printf %s "$libdir" | grep -q "[\"'\\]"; then
    pc_libdir='${pcfiledir}/..' pc_includedir='${pcfiledir}/../'$lib_to_include
fi
for file in pkgconfig/pilaster.pc cmake/pilaster/pilaster-config.cmake cmake/pilaster/pilaster-config-version.cmake; do
    # libgcc_s is left to the compiler, which picks the static one for a static program.
    sed -e "s|@VERSION@|$version|; s|@SONAME@|$soname|; s|@SYSTEM_LIBS@|$(sed 's/-lgcc_s //' "$stage/system-libs")|" \
        -e "s|@PREFIX@|$(for_pc "$prefix")|; s|@LIBDIR@|$(for_pc "$pc_libdir")|" \
        -e "s|@INCLUDEDIR@|$(for_pc "$pc_includedir")|" \
        -e "s|@LIB_TO_INCLUDE@|$(printf '%s\n' "$lib_to_include" | sed 's/[\\"]/\\&/g' | for_sed)|" \
        "packaging/${file##*/}.in" > "$lib/$file"
    chmod 644 "$lib/$file"
done
echo "installed pilaster $version in $lib and $include"
