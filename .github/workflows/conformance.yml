name: Conformance on MongoDB 8.2

on:
  push:
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  mongodb:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - run: npm ci
      - name: Start a one-member replica set
        timeout-minutes: 5
        run: |
          docker run --detach --name mongodb --network host mongo:8.2 \
            --bind_ip 127.0.0.1 --replSet rs0 --setParameter enableTestCommands=1
          shell() { docker exec mongodb mongosh --quiet --eval "$1"; }
          until shell 'db.runCommand({ ping: 1 })'; do sleep 1; done
          shell 'rs.initiate({ _id: "rs0", members: [{ _id: 0, host: "127.0.0.1:27017" }] })'
          shell 'while (!db.hello().isWritablePrimary) sleep(100)'
      - run: npm run conformance -- --uri mongodb://127.0.0.1:27017/ --server-wide --min-passed 100 --junit conformance.xml
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: conformance
          path: conformance.xml
