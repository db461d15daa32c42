"""Walking, cycling and driving on a map: to and from the stops, or the whole way."""
