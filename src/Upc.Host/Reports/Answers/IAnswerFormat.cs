namespace Upc.Host.Reports.Answers;

/// <summary>One way of writing out what a question found.</summary>
internal interface IAnswerFormat
{
    void Write(Answer answer);

    void Write(Sweep sweep);
}
