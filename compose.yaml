# MASIR_NEO4J_PASSWORD=... MASIR_API_TOKEN=... docker compose up
# Neo4j's image refuses a password with a slash. Without a token, writes over HTTP are off.
services:
  neo4j:
    image: neo4j:5.26-community
    environment:
      NEO4J_AUTH: neo4j/${MASIR_NEO4J_PASSWORD:?set it to a password of 8 or more characters with no slash}
      NEO4J_dbms_usage__report_enabled: "false"
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - neo4j:/data
    stop_grace_period: 2m # to finish its checkpoint
    healthcheck:
      test: ["CMD", "wget", "--quiet", "--spider", "http://127.0.0.1:7474"]
      interval: 5s
      retries: 30

  masir:
    build: .
    environment:
      MASIR_STORE: bolt://neo4j:7687
      MASIR_NEO4J_USER: neo4j
      MASIR_NEO4J_PASSWORD: ${MASIR_NEO4J_PASSWORD}
      MASIR_API_TOKEN: ${MASIR_API_TOKEN:-}
    ports:
      - 127.0.0.1:8000:8000
    stop_grace_period: 45s # requests under way get 30 s
    depends_on:
      neo4j:
        condition: service_healthy

volumes:
  neo4j:
