#!/usr/bin/env bash
# Four FRRouting routers and a place for their PCE, each in a network namespace of its own. It needs root, and Debian's
# frr and iproute2. Nothing outside the namespaces and the lab's folder is touched.
#
#   frr-lab.sh up                      build the lab
#   frr-lab.sh pce COMMAND...          run a command where the routers expect their PCE, at 198.51.100.1
#   frr-lab.sh vtysh ROUTER ARGS...    talk to r1, r2, r3 or r4
#   frr-lab.sh link 13 down|up         fail or repair the link between r1 and r3
#   frr-lab.sh down                    remove the lab
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

lab=${LAB:-srte-lab}
folder=${LAB_DIR:-${TMPDIR:-/tmp}/$lab}
pce=198.51.100.1
routers=(1 2 3 4)
# Ends, IGP cost, and delay in microseconds. From r1 to r4: cheap through r2, faster through r3, fastest directly.
links=("12 10 5000" "24 10 5000" "13 20 2000" "34 20 2000" "14 60 1000")

inside() { ip netns exec "$lab-$1" "${@:2}"; }
ip_in() { ip -n "$lab-$1" "${@:2}"; }
vtysh_on() { vtysh --vty_socket "$folder/$1" --config_dir "$folder/$1" "${@:2}"; }

# Prints the ends, cost and delay of each link of a router.
links_of() {
  for link in "${links[@]}"; do
    if [[ ${link%% *} == *$1* ]]; then echo "$link"; fi
  done
}

start_daemon() {
  local home=$folder/r$1
  inside "r$1" "/usr/lib/frr/$2" -d -P 0 -f "$home/$2.conf" -i "$home/$2.pid" -z "$home/zserv" --vty_socket "$home" \
    --log "file:$home/$2.log" "${@:3}" >"$home/$2.out" 2>&1 </dev/null
}

wire() {
  for name in pce "${routers[@]/#/r}"; do
    ip netns add "$lab-$name"
    ip_in "$name" link set lo up
  done
  ip_in pce address add "$pce/32" dev lo
  for n in "${routers[@]}"; do
    ip_in "r$n" address add "192.0.2.$n/32" dev lo
    # Without an IPv6 address, pathd waits 23 s before it connects.
    ip_in "r$n" address add "2001:db8::$n/128" dev lo
    ip_in pce link add "to$n" type veth peer name pce netns "$lab-r$n"
    ip_in pce address add "10.255.$n.254/24" dev "to$n"
    ip_in "r$n" address add "10.255.$n.$n/24" dev pce
    ip_in pce link set "to$n" up
    ip_in "r$n" link set pce up
    ip_in pce route add "192.0.2.$n/32" via "10.255.$n.$n"
    ip_in "r$n" route add "$pce/32" via "10.255.$n.254"
  done
  for link in "${links[@]}"; do
    local ends=${link%% *}
    ip_in "r${ends:0:1}" link add "e$ends" type veth peer name "e$ends" netns "$lab-r${ends:1:1}"
    for n in "${ends:0:1}" "${ends:1:1}"; do
      ip_in "r$n" address add "10.0.$ends.$n/24" dev "e$ends"
      ip_in "r$n" link set "e$ends" up
    done
  done
}

isis_configuration() {
  # r3 has another label block than the rest.
  local block=$(($1 == 3 ? 20000 : 16000))
  printf 'hostname r%s\ninterface lo\n ip router isis TE\n isis passive\n' "$1"
  links_of "$1" | while read -r ends cost _; do
    printf 'interface e%s\n ip router isis TE\n isis network point-to-point\n' "$ends"
    printf ' isis hello-interval 1\n isis metric %s\n' "$cost"
  done
  # The interval must come before the NET, or the database has no edges for 30 s.
  cat <<END
router isis TE
 lsp-gen-interval 1
 is-type level-2-only
 net 49.0001.0000.0000.000$1.00
 mpls-te on
 mpls-te router-address 192.0.2.$1
 mpls-te export
 segment-routing on
 segment-routing global-block $block $((block + 3999))
 segment-routing node-msd 8
 segment-routing prefix 192.0.2.$1/32 index $1
END
}

pcep_configuration() {
  cat <<END
segment-routing
 traffic-eng
  pcep
   pce SRTE
    address ip $pce
    source-address ip 192.0.2.$1
    pce-initiated
   exit
   pcc
    peer SRTE precedence 10
END
}

up() {
  mkdir "$folder"
  wire
  for n in "${routers[@]}"; do
    local home=$folder/r$n
    mkdir "$home"
    touch "$home/zebra.conf" "$home/vtysh.conf"
    isis_configuration "$n" >"$home/isisd.conf"
    pcep_configuration "$n" >"$home/pathd.conf"
    chown -R frr:frr "$home"
    start_daemon "$n" zebra
    start_daemon "$n" isisd
    start_daemon "$n" pathd -M pathd_pcep
  done
  # Link parameters that are set before isisd runs get lost.
  sleep 2
  for n in "${routers[@]}"; do
    links_of "$n" | while read -r ends _ delay; do
      vtysh_on "r$n" -c configure -c "interface e$ends" -c link-params -c enable -c "max-bw 1.25e+09" -c "delay $delay"
    done
  done
}

down() {
  for name in pce "${routers[@]/#/r}"; do
    if ip netns pids "$lab-$name" >/dev/null 2>&1; then
      ip netns pids "$lab-$name" | xargs -r kill -9 || true
      ip netns delete "$lab-$name"
    fi
  done
  rm -rf "${routers[@]/#/$folder/r}"
  if [[ -d $folder ]]; then rmdir "$folder"; fi
}

case ${1:-} in
  up | down) "$1" ;;
  pce) exec ip netns exec "$lab-pce" "${@:2}" ;;
  vtysh) vtysh_on "${@:2}" ;;
  link) for n in "${2:0:1}" "${2:1:1}"; do ip_in "r$n" link set "e$2" "$3"; done ;;
  *)
    sed -n '2,9s/^# \?//p' "$0" >&2
    exit 2
    ;;
esac
