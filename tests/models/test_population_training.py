from models.bundle import PREDICTORS
from models.population_training import fit_population
from tests.forecasting import patient
from tests.meter_logs import meter_log
from tests.sensor_logs import wandering


def test_parallel_training_gives_the_same_bytes_as_serial():
    histories = [patient(2, sensor_minutes=15), wandering(100, 7), wandering(190, 7), meter_log(95), meter_log(170)]
    serial = fit_population(histories)
    assert list(serial) == [each.name for each in PREDICTORS]
    assert fit_population(histories, jobs=2) == serial
