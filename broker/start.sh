#!/bin/sh
# Starts the compose broker. Given WRSN_BROKER_PASSWORD, it admits only the user "wrsn" with that password.
set -eu
umask 077

folder=/tmp/mosquitto
mkdir -p "$folder"
{
    cat "$(dirname "$0")/mosquitto.conf"
    if [ -n "${WRSN_BROKER_PASSWORD:-}" ]; then
        rm -f "$folder/passwords"
        # On standard input, since any user of the machine can read a command line.
        printf '%s\n' "$WRSN_BROKER_PASSWORD" "$WRSN_BROKER_PASSWORD" |
            mosquitto_passwd -c "$folder/passwords" wrsn >/dev/null
        printf '%s\n' "allow_anonymous false" "password_file $folder/passwords"
    else
        echo "allow_anonymous true"
    fi
} >"$folder/mosquitto.conf"
exec mosquitto -c "$folder/mosquitto.conf"
