# Lets workers on other hosts join; see docs/deploying.md. Compose refuses it without an address and passwords.

services:
  postgres:
    ports: ["${SWAPYARD_ADDRESS:?set it to this host's private address}:5432:5432"]
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set a password before opening the database}
  redis:
    ports: ["${SWAPYARD_ADDRESS:?set it to this host's private address}:6379:6379"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set a password before opening the broker}
