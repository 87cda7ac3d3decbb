namespace Serving.Stores;

/// <summary>A store's URL has a mistake, which the message names without repeating the URL.</summary>
public sealed class InvalidUrlException(string message) : Exception(message);
