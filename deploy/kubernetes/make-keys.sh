#!/bin/sh
# Writes base/keys.pem: the throwaway certificate and key that admit a pod to the cluster.
set -eu
umask 077
keys=$(dirname "$0")/base/keys.pem
rm -f "$keys"
openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes \
    -subj /CN=lassodist -days 365 -keyout "$keys" -out "$keys"
