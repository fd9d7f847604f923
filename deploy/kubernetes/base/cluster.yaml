kind: existing
address: tls://lassodist-scheduler:8786
tls: {ca: /etc/keys/keys.pem, cert: /etc/keys/keys.pem}
