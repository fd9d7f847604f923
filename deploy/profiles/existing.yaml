# lassodist submit sim.yaml --cluster existing.yaml
kind: existing
address: tls://scheduler.example.org:8786   # or scheduler_file: scheduler.json
tls: {ca: ca.pem, cert: me.pem, key: me.key}
