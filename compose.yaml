# MASIR_NEO4J_PASSWORD=... docker compose up
services:
  neo4j:
    image: neo4j:5.26-community
    environment:
      NEO4J_AUTH: neo4j/${MASIR_NEO4J_PASSWORD:?set it to a password of 8 or more characters}
      NEO4J_dbms_usage__report_enabled: "false"
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - neo4j:/data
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
    ports:
      - 127.0.0.1:8000:8000
    depends_on:
      neo4j:
        condition: service_healthy

volumes:
  neo4j:
