# How hcoda reads this input. Edit it if need be, and give it to --read-as.
# A column is one of: source, target, weight, time, id, label;
# or else: measurement, count, category, exact category, ignored.
format_version: 1
directed: true
two_mode: false
header: true
edges:
  payer: source
  payee: target
  time: time
  amount: measurement
