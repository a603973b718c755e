export const HELP = `Usage:
  mongolet [flags]                          serve, and print the URI
  mongolet run [flags] -- COMMAND [ARG...]  serve while COMMAND runs, with MONGODB_URI set
  mongolet compare --against URI            check a workload against your MongoDB; it has its own --help

Address:
  --port N                  27017 by default, and a free one for run; 0 takes a free one
  --host ADDRESS            127.0.0.1 by default
  --socket PATH.sock        a Unix socket instead of a port

Data:
  --dbpath DIR              keep the data in this folder, across restarts
  --seed PATH               load a file or a folder; may be repeated
  --seed-option NAME=VALUE  how to read it, such as db=shop; may be repeated
  --demo                    load a small sample data set

Behaviour:
  --standalone              no replica set, so no transactions or change streams
  --replica-set NAME        rs0 by default
  --random-seed N           fix $rand, $sample and generated ids
  --require-indexes         fail a query whose filter no index serves
  --shuffle-unsorted        shuffle each order that MongoDB does not promise
  --max-memory BYTES        refuse writes once the process uses this much
  --log                     print each command, with its time and plan, to standard error

Security:
  --auth                    require a login; a local client may create the first user
  --username NAME           require a login, and create this root user
  --password TEXT           its password; or set MONGOLET_PASSWORD
  --tls-cert FILE           accept only TLS, with this PEM certificate
  --tls-key FILE            its key, if that is in another file; MONGOLET_TLS_PASSPHRASE decrypts it
  --tls-ca FILE             require client certificates that this authority signed

  -h, --help                print this
  -v, --version             print the version`;
