import java.nio.file.Path;
import java.time.LocalDate;
import org.mobilitydata.gtfsvalidator.runner.ApplicationType;
import org.mobilitydata.gtfsvalidator.runner.ValidationRunner;
import org.mobilitydata.gtfsvalidator.runner.ValidationRunnerConfig;
import org.mobilitydata.gtfsvalidator.util.VersionResolver;

/** Validates a feed into a folder of reports, on a fixed date and without looking for a newer validator. */
class Validate {
  public static void main(String[] arguments) {
    var settings =
        ValidationRunnerConfig.builder()
            .setGtfsSource(Path.of(arguments[0]).toUri())
            .setOutputDirectory(Path.of(arguments[1]))
            .setDateForValidation(LocalDate.of(2025, 1, 15))
            .setSkipValidatorUpdate(true)
            .build();
    var status = new ValidationRunner(new VersionResolver(ApplicationType.CLI)).run(settings);
    System.exit(status == ValidationRunner.Status.SUCCESS ? 0 : 1);
  }
}
