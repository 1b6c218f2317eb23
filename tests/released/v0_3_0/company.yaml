# How hcoda reads this input. Edit it if need be, and give it to --read-as.
# A column is one of: source, target, weight, time, id, label;
# or else: measurement, count, category, exact category, ignored.
format_version: 1
directed: false
two_mode: false
header: true
edges:
  source: source
  target: target
  on_builds: count
  on_deals: count
  on_payments: count
  on_complaints: count
  on_social: count
nodes:
  id: id
  office: label
  hired: ignored
  travel_days: measurement
  logins_editor: count
  logins_crm: count
  logins_ledger: count
  logins_helpdesk: count
  logins_wiki: count
