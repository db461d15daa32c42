<!-- Names MobilityData's GTFS validator, which `make test-exports` fetches. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>masir</groupId>
  <artifactId>export-validator</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.mobilitydata.gtfs-validator</groupId>
      <artifactId>gtfs-validator-main</artifactId>
      <version>7.1.0</version>
    </dependency>
  </dependencies>
</project>
