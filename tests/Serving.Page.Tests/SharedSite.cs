namespace Serving.Page.Tests;

/// <summary>One server for the tests that need no empty home.</summary>
[CollectionDefinition(nameof(SharedSite))]
public sealed class SharedSite : ICollectionFixture<Site>;
